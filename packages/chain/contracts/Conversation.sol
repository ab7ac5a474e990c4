// SPDX-License-Identifier: MIT
pragma solidity 0.8.39;

/// Public messages, kept in event logs. Each event names the block of the one before it in its
/// conversation, so a reader can find them all without scanning the chain.
/// The ABI and the digest are those of XMTP's Conversation contract. This one has no admin.
contract Conversation {
    /// The block of a conversation's newest message, or 0.
    mapping(bytes32 conversationId => uint256) public lastMessage;

    /// How many signed messages an identity has sent, in all conversations.
    mapping(address identity => uint256) public nonce;

    event PayloadSent(bytes32 indexed conversationId, bytes payload, uint256 lastMessage);

    error SignatureValidationFailed(address identity);

    function sendMessage(bytes32 conversationId, bytes calldata payload) public {
        emit PayloadSent(conversationId, payload, lastMessage[conversationId]);
        lastMessage[conversationId] = block.number;
    }

    function sendMessageSigned(
        bytes32 conversationId,
        bytes calldata payload,
        address identity,
        uint8 sigV,
        bytes32 sigR,
        bytes32 sigS
    ) external {
        bytes32 digest =
            keccak256(abi.encodePacked(hex"1900", conversationId, payload, identity, nonce[identity]++));
        // ecrecover answers a malformed signature with the zero address.
        if (identity == address(0) || ecrecover(digest, sigV, sigR, sigS) != identity) {
            revert SignatureValidationFailed(identity);
        }
        sendMessage(conversationId, payload);
    }
}
