"""What a baseline keeps of one band, from its envelopes in healthy running."""
