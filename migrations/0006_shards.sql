DROP INDEX `items_by_shape`;--> statement-breakpoint
DROP INDEX `items_by_index_version`;--> statement-breakpoint
CREATE INDEX `changes_by_shard` ON `changes` (item_seq >> 15);