"""The three domains as dynDFS searches them: one network each, and the order of its choices."""
