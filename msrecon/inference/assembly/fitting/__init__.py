"""The parameters of each run, estimated from a draft."""
