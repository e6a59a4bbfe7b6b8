"""The meeting that takes the consensus to an approved plan, decision by decision."""
