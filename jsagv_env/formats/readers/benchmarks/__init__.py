"""The literature's files of jobs."""
