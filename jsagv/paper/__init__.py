"""The study of Zhong, Peng, Liao and Li (2022), run again. Imports ``reporting`` and the methods."""

from .report import write_paper

__all__ = ["write_paper"]
