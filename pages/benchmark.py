"""The paper's benchmark, run again."""

from kicviz.ui.benchmark import show_benchmark

show_benchmark()
