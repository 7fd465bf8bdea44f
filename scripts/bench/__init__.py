"""What the measuring scripts share. It never imports breaksym, so its checks are independent of it."""
