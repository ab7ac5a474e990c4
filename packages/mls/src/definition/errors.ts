import { defineErrors } from "@postern/rpc";

export const mlsErrors = defineErrors({
  invalid_group_message: {
    code: -32602,
    description: "The data is not a whole MLS PublicMessage or PrivateMessage.",
  },
  invalid_welcome: {
    code: -32602,
    description: "The welcome's fields do not fit its kind and wrapper algorithm.",
  },
  invalid_key_package: {
    code: -32602,
    description: "The key package is malformed, or a signature or its credential is wrong.",
  },
  message_too_large: { code: -32602, description: "A message is past the size limit." },
  key_package_not_current: {
    code: 1100,
    description: "The key package has expired, or its lifetime has not begun.",
  },
  lookup_too_large: {
    code: 1101,
    description: "The answers to a lookup are past the byte budget. Ask for fewer at once.",
  },
});
