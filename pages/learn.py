"""Learn: the level-set idea in eight short lessons."""

from kicviz.ui.learn.page import show_learn

show_learn()
