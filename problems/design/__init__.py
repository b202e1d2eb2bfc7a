"""Design problems: named parts with tolerances, conditions, and limits on named outputs."""
