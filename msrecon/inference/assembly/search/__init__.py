"""The search: it proposes sequences and asks the model to judge them."""
