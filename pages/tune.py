"""Tune: choose d, C and σ from many settings at once."""

from kicviz.ui.tune import show_tune

show_tune()
