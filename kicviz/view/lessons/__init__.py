"""What the lessons' views are given, and what they ask."""
