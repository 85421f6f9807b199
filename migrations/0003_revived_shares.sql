-- Release 0.1.0 left a deleted user or group their shares, which worked again once they were restored.
-- Such a share is known by the audit record: the item was last shared before the restore.
DELETE FROM shares WHERE (item_seq, audience) IN (
	WITH restored AS MATERIALIZED (
		SELECT iif(action = 'user.restore', 'user:' || user_id, 'group:' || (detail ->> 'group')) AS audience,
			max(seq) AS seq FROM audit WHERE action IN ('user.restore', 'group.restore') GROUP BY 1),
	shared AS MATERIALIZED (
		SELECT detail ->> 'item' AS item, max(seq) AS seq FROM audit WHERE action = 'item.share' GROUP BY 1)
	SELECT s.item_seq, s.audience FROM restored
		CROSS JOIN shares s ON s.audience = restored.audience CROSS JOIN items i ON i.seq = s.item_seq
		LEFT JOIN shared ON shared.item = i.id
	WHERE coalesce(shared.seq, 0) < restored.seq
);
