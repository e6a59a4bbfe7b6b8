"""How past judgment turned out, as weights, guidance and corrections use it."""
