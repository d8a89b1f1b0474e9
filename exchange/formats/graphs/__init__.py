"""Graph formats. Each is parsed into nodes and edges with attributes, which one reader interprets."""
