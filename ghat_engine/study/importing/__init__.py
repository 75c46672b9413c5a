"""What comes into a study: cases, records, shapes, figures and strategies."""
