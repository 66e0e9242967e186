"""Maps, level sets, explanations, tuning and evaluation."""
