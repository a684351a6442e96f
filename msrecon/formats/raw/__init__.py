"""Raw data: how it is recognized, and how it is turned into masses."""
