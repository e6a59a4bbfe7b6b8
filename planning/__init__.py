"""The data that planning starts from, and the foundation that the other apps stand on."""
