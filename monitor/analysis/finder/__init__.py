"""The mode finder. It proposes bands for a recording; each band's own rules then judge it."""
