"""What blocks cost and earn, and measures of cash flows and of risk."""
