"""The transport over Kafka, and what aiokafka needs to be used safely."""
