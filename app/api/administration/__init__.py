"""/v1/policy-value, /v1/sum-insured and /v1/policy-risk."""
