# libFuzzer targets, one per parser.
