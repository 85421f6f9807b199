ALTER TABLE `totals` ADD `metadata_bytes` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
INSERT INTO totals (scope, id, items, bytes, trashed_items, trashed_bytes, metadata_bytes)
	SELECT 'user', owner_id, 0, 0, 0, 0,
		sum(1000 + (SELECT coalesce(sum(r.size), 0) FROM revisions r WHERE r.item_seq = seq))
	FROM items WHERE true GROUP BY owner_id
	ON CONFLICT DO UPDATE SET metadata_bytes = excluded.metadata_bytes;
