"""Draws from the model, and the chains that keep degrees or nesting."""
