"""Design for a yield: from the best design for a ball of normals to the one that is asked for."""
