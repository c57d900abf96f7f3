"""A folder a page, named as the page is."""
