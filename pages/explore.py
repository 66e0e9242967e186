"""Explore: level sets and top-k outliers, side by side."""

from kicviz.ui.explore import show_explore

show_explore()
