#!/bin/sh
# A Maelstrom node that acknowledges every write and stores none.
while read -r line; do
	client=${line#*\"src\":\"}
	id=${line#*\"msg_id\":}
	case $line in
	*'"init"'*) answer='"type":"init_ok"' ;;
	*'"write"'*) answer='"type":"write_ok"' ;;
	*) answer='"type":"error","code":20' ;;
	esac
	echo "{\"dest\":\"${client%%\"*}\",\"body\":{$answer,\"in_reply_to\":${id%%,*}}}"
done
