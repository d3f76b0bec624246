"""What is known of headers, words and the systems that write exports."""
