"""Rules as the compiled searches price them."""
