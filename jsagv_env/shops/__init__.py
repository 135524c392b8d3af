"""Where shops come from: the named ones, the generator, and their floors. Imports ``problem``."""
