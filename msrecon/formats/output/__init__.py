"""The writers behind `msrecon.formats.write`."""
