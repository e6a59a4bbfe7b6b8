from planning.topics import topic_modules

topic_modules("models", "forecasting")
