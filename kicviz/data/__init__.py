"""The catalogue, file readers, preparation and the disk cache."""
