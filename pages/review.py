"""Review: what is wrong with a table, one row at a time."""

from kicviz.ui.review import show_review

show_review()
