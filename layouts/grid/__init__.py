"""The Your grid page: where files go in, and what was understood of them."""
