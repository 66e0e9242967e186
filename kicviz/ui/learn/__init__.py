"""The Learn page: what each lesson says, and the picture that it shows."""
