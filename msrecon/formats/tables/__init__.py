"""Tables in text, workbooks and Parquet, and the layouts that other programs give them."""
