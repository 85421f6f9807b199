DROP INDEX `items_by_owner_and_service`;--> statement-breakpoint
DROP INDEX `items_by_shape`;--> statement-breakpoint
DROP INDEX `items_by_index_version`;--> statement-breakpoint
DROP INDEX `loose_objects_by_time`;--> statement-breakpoint
CREATE INDEX `changes_by_shard` ON `changes` (item_seq >> 15);