"""Tables and HTML reports, for any content. Imports ``jsagv_env`` alone."""
