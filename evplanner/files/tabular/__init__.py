"""From bytes to a table: encodings, headers, numbers and archives."""
