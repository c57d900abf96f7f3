"""The Algorithms page: a race on one study, and a comparison over many."""
