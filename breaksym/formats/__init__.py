"""Text in, text out. A format is a reader and a writer, and knows nothing of symmetry."""
