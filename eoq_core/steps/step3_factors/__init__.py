"""Step 3: the share of a missing product's buyers that each substitute takes."""
