"""How past judgment turned out, as weights, guidance and refinements use it."""
