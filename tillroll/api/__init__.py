"""What programs use: a printer to send to, and a receipt to build."""
