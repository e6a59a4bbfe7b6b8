"""The arithmetic of feedback: arrays in, plain data out, no Django."""
