"""The formats that hold spectra as such: a reader for each."""
