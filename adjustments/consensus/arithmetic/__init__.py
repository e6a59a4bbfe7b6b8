"""Weights, consensus and Delphi statistics: arrays in, arrays out, and no Django."""
