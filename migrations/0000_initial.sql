CREATE TABLE `groups` (
	`id` text PRIMARY KEY NOT NULL,
	`title` text,
	`version` text NOT NULL,
	`created_at` integer NOT NULL,
	`deleted_at` integer
);
--> statement-breakpoint
CREATE INDEX `deleted_groups` ON `groups` (`deleted_at`) WHERE deleted_at is not null;--> statement-breakpoint
CREATE TABLE `memberships` (
	`group_id` text NOT NULL,
	`user_id` text NOT NULL,
	`not_after` integer,
	`version` text NOT NULL,
	PRIMARY KEY(`group_id`, `user_id`),
	FOREIGN KEY (`group_id`) REFERENCES `groups`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `memberships_by_user` ON `memberships` (`user_id`,`group_id`);--> statement-breakpoint
CREATE INDEX `memberships_by_end` ON `memberships` (`not_after`);--> statement-breakpoint
CREATE TABLE `preferences` (
	`user_id` text NOT NULL,
	`kind` text NOT NULL,
	`name` text NOT NULL,
	`content_type` text NOT NULL,
	`size` integer NOT NULL,
	`version` text NOT NULL,
	`updated_at` integer NOT NULL,
	`base64` text NOT NULL,
	PRIMARY KEY(`user_id`, `kind`, `name`),
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE TABLE `users` (
	`id` text PRIMARY KEY NOT NULL,
	`name` text,
	`email` text,
	`password_hash` text,
	`admin` integer NOT NULL,
	`disabled` integer NOT NULL,
	`quota_bytes` integer,
	`version` text NOT NULL,
	`created_at` integer NOT NULL,
	`deleted_at` integer
);
--> statement-breakpoint
CREATE INDEX `deleted_users` ON `users` (`deleted_at`) WHERE deleted_at is not null;--> statement-breakpoint
CREATE TABLE `daily_use` (
	`day` integer NOT NULL,
	`service_id` text NOT NULL,
	`items` integer NOT NULL,
	`tickets` integer NOT NULL,
	PRIMARY KEY(`day`, `service_id`)
);
--> statement-breakpoint
CREATE TABLE `totals` (
	`scope` text NOT NULL,
	`id` text NOT NULL,
	`items` integer NOT NULL,
	`bytes` integer NOT NULL,
	`trashed_items` integer NOT NULL,
	`trashed_bytes` integer NOT NULL,
	PRIMARY KEY(`scope`, `id`)
);
--> statement-breakpoint
CREATE INDEX `largest_users` ON `totals` (`bytes`) WHERE scope = 'user';--> statement-breakpoint
CREATE TABLE `commits` (
	`at` integer NOT NULL,
	`nonce` integer NOT NULL,
	PRIMARY KEY(`at`, `nonce`)
) WITHOUT ROWID;
--> statement-breakpoint
CREATE TABLE `audit` (
	`seq` integer PRIMARY KEY NOT NULL,
	`at` integer NOT NULL,
	`action` text NOT NULL,
	`actor` text,
	`via` text NOT NULL,
	`credential_id` text,
	`address` text,
	`user_id` text,
	`service_id` text,
	`detail` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `audit_by_time` ON `audit` (`at`);--> statement-breakpoint
CREATE INDEX `audit_by_actor` ON `audit` (`actor`,`at`);--> statement-breakpoint
CREATE INDEX `audit_by_user` ON `audit` (`user_id`,`at`) WHERE user_id is not null;--> statement-breakpoint
CREATE INDEX `audit_by_service` ON `audit` (`service_id`,`at`) WHERE service_id is not null;--> statement-breakpoint
CREATE TABLE `credentials` (
	`id` text PRIMARY KEY NOT NULL,
	`kind` text NOT NULL,
	`token_hash` text NOT NULL,
	`user_id` text,
	`service_id` text,
	`item_id` text,
	`parent_id` text,
	`name` text,
	`address` text,
	`scopes` text,
	`single_use` integer DEFAULT false NOT NULL,
	`created_at` integer NOT NULL,
	`last_used_at` integer,
	`expires_at` integer NOT NULL,
	`ends_at` integer NOT NULL,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`service_id`) REFERENCES `services`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `credentials_tokenHash_unique` ON `credentials` (`token_hash`);--> statement-breakpoint
CREATE INDEX `credentials_by_user` ON `credentials` (`user_id`,`kind`,`ends_at`);--> statement-breakpoint
CREATE INDEX `credentials_by_service` ON `credentials` (`service_id`,`kind`,`ends_at`);--> statement-breakpoint
CREATE INDEX `links_by_item` ON `credentials` (`item_id`) WHERE item_id is not null;--> statement-breakpoint
CREATE INDEX `tickets_by_expiry` ON `credentials` (`expires_at`) WHERE kind = 'ticket';--> statement-breakpoint
CREATE INDEX `other_credentials_by_end` ON `credentials` (`ends_at`) WHERE kind <> 'ticket';--> statement-breakpoint
CREATE TABLE `familiar_networks` (
	`account_and_network` text PRIMARY KEY NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `familiar_networks_by_expiry` ON `familiar_networks` (`expires_at`);--> statement-breakpoint
CREATE TABLE `password_attempts` (
	`id` text PRIMARY KEY NOT NULL,
	`account` text NOT NULL,
	`network` text NOT NULL,
	`failed` integer NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `attempts_by_account` ON `password_attempts` (`account`,`expires_at`);--> statement-breakpoint
CREATE INDEX `attempts_by_network` ON `password_attempts` (`network`,`expires_at`);--> statement-breakpoint
CREATE INDEX `attempts_by_expiry` ON `password_attempts` (`expires_at`);--> statement-breakpoint
CREATE TABLE `signing_keys` (
	`id` text PRIMARY KEY NOT NULL,
	`public_key` text NOT NULL,
	`sealed_private_key` text,
	`secret_id` text NOT NULL,
	`created_at` integer NOT NULL,
	`published_until` integer
);
--> statement-breakpoint
CREATE TABLE `submissions` (
	`nonce` text PRIMARY KEY NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `submissions_by_expiry` ON `submissions` (`expires_at`);--> statement-breakpoint
CREATE TABLE `grants` (
	`service_id` text NOT NULL,
	`kind` text NOT NULL,
	`grantee_id` text NOT NULL,
	`role` text NOT NULL,
	`not_before` integer,
	`not_after` integer,
	`version` text NOT NULL,
	PRIMARY KEY(`service_id`, `kind`, `grantee_id`),
	FOREIGN KEY (`service_id`) REFERENCES `services`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `grants_by_grantee` ON `grants` (`kind`,`grantee_id`);--> statement-breakpoint
CREATE INDEX `grants_by_end` ON `grants` (`not_after`);--> statement-breakpoint
CREATE TABLE `services` (
	`id` text PRIMARY KEY NOT NULL,
	`application` text NOT NULL,
	`host` text NOT NULL,
	`port` integer NOT NULL,
	`title` text,
	`description` text,
	`open` integer NOT NULL,
	`max_ticket_ttl` integer NOT NULL,
	`data_access` text NOT NULL,
	`last_seen_at` integer,
	`up_until` integer,
	`version` text NOT NULL,
	`created_at` integer NOT NULL,
	`deleted_at` integer
);
--> statement-breakpoint
CREATE INDEX `services_by_application` ON `services` (`application`);--> statement-breakpoint
CREATE TABLE `restores` (
	`backup_id` text PRIMARY KEY NOT NULL,
	`admin_id` text NOT NULL,
	`overruled` integer DEFAULT false NOT NULL,
	`started_at` integer NOT NULL,
	`finished_at` integer
);
--> statement-breakpoint
CREATE TABLE `postings` (
	`item_seq` integer NOT NULL,
	`name` text NOT NULL,
	`value` text NOT NULL,
	`parents` text NOT NULL,
	`ordinal` integer NOT NULL,
	`folded` text,
	`shown` text,
	PRIMARY KEY(`item_seq`, `name`, `value`, `parents`, `ordinal`)
) WITHOUT ROWID;
--> statement-breakpoint
CREATE INDEX `postings_by_value` ON `postings` (`name`,item_seq >> 10,`value`);--> statement-breakpoint
CREATE TABLE `shapes` (
	`id` text PRIMARY KEY NOT NULL,
	`chars` integer NOT NULL,
	`entries` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `terms` (
	`name` text PRIMARY KEY NOT NULL,
	`term` text NOT NULL,
	`keys` text,
	`version` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `changes` (
	`seq` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`at` integer NOT NULL,
	`cause` text NOT NULL,
	`item_seq` integer NOT NULL,
	`item_id` text NOT NULL,
	`owner_id` text NOT NULL,
	`service_id` text,
	`witnesses` text
);
--> statement-breakpoint
CREATE TABLE `shares` (
	`item_seq` integer NOT NULL,
	`audience` text NOT NULL,
	`listed` integer NOT NULL,
	PRIMARY KEY(`item_seq`, `audience`),
	FOREIGN KEY (`item_seq`) REFERENCES `items`(`seq`) ON UPDATE no action ON DELETE no action
) WITHOUT ROWID;
--> statement-breakpoint
CREATE INDEX `shares_by_audience` ON `shares` (`audience`,`listed`,`item_seq`);--> statement-breakpoint
CREATE TABLE `device_requests` (
	`device_code_hash` text PRIMARY KEY NOT NULL,
	`user_code_hash` text NOT NULL,
	`service_id` text,
	`source` text NOT NULL,
	`address` text,
	`state` text NOT NULL,
	`session_id` text,
	`interval_seconds` integer NOT NULL,
	`polled_at` integer NOT NULL,
	`created_at` integer NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `device_requests_userCodeHash_unique` ON `device_requests` (`user_code_hash`);--> statement-breakpoint
CREATE INDEX `device_requests_by_source` ON `device_requests` (`source`,`expires_at`);--> statement-breakpoint
CREATE INDEX `device_requests_by_expiry` ON `device_requests` (`expires_at`);--> statement-breakpoint
CREATE TABLE `identities` (
	`id` text PRIMARY KEY NOT NULL,
	`issuer` text NOT NULL,
	`subject` text NOT NULL,
	`user_id` text NOT NULL,
	`linked_by` text NOT NULL,
	`created_at` integer NOT NULL,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `identities_by_subject` ON `identities` (`issuer`,`subject`);--> statement-breakpoint
CREATE INDEX `identities_by_user` ON `identities` (`user_id`,`id`);--> statement-breakpoint
CREATE TABLE `wrong_codes` (
	`user_id` text NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `wrong_codes_by_user` ON `wrong_codes` (`user_id`,`expires_at`);--> statement-breakpoint
CREATE INDEX `wrong_codes_by_expiry` ON `wrong_codes` (`expires_at`);--> statement-breakpoint
CREATE TABLE `claims` (
	`item_id` text NOT NULL,
	`source` text NOT NULL,
	`owner_id` text NOT NULL,
	`bytes` integer NOT NULL,
	`ends_at` integer NOT NULL,
	PRIMARY KEY(`item_id`, `source`)
);
--> statement-breakpoint
CREATE INDEX `claims_by_owner` ON `claims` (`owner_id`,`ends_at`);--> statement-breakpoint
CREATE TABLE `items` (
	`seq` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`id` text NOT NULL,
	`owner_id` text NOT NULL,
	`service_id` text,
	`name` text NOT NULL,
	`state` text NOT NULL,
	`content_type` text,
	`size` integer,
	`sha256` text,
	`object_key` text,
	`revision` integer DEFAULT 0 NOT NULL,
	`version` text NOT NULL,
	`created_at` integer NOT NULL,
	`expires_at` integer,
	`public_from` integer,
	`published_at` integer,
	`idempotency_key` text,
	`fingerprint` text,
	`index_version` integer NOT NULL,
	`fanout` integer DEFAULT 1 NOT NULL,
	`shape_id` text,
	FOREIGN KEY (`owner_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`service_id`) REFERENCES `services`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `items_id_unique` ON `items` (`id`);--> statement-breakpoint
CREATE INDEX `items_by_state` ON `items` (`state`);--> statement-breakpoint
CREATE INDEX `items_by_owner` ON `items` (`owner_id`,`state`);--> statement-breakpoint
CREATE INDEX `items_by_service` ON `items` (`service_id`,`state`);--> statement-breakpoint
CREATE INDEX `items_by_owner_and_service` ON `items` (`owner_id`,`service_id`,`state`);--> statement-breakpoint
CREATE INDEX `items_by_shape` ON `items` (`shape_id`,`state`);--> statement-breakpoint
CREATE INDEX `items_by_index_version` ON `items` (`index_version`);--> statement-breakpoint
CREATE INDEX `items_by_object` ON `items` (`object_key`) WHERE object_key is not null;--> statement-breakpoint
CREATE INDEX `items_by_expiry` ON `items` (`expires_at`) WHERE expires_at is not null;--> statement-breakpoint
CREATE INDEX `published_items` ON `items` (`state`) WHERE published_at is not null;--> statement-breakpoint
CREATE INDEX `embargoed_items` ON `items` (`public_from`) WHERE public_from is not null and published_at is null;--> statement-breakpoint
CREATE UNIQUE INDEX `items_by_idempotency_key` ON `items` (`idempotency_key`) WHERE idempotency_key is not null;--> statement-breakpoint
CREATE TABLE `loose_objects` (
	`key` text PRIMARY KEY NOT NULL,
	`remove_after` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `loose_objects_by_time` ON `loose_objects` (`remove_after`);--> statement-breakpoint
CREATE TABLE `revisions` (
	`item_seq` integer NOT NULL,
	`number` integer NOT NULL,
	`content_type` text NOT NULL,
	`declared` integer NOT NULL,
	`format` text NOT NULL,
	`size` integer NOT NULL,
	`sha256` text NOT NULL,
	`user_id` text,
	`service_id` text,
	`created_at` integer NOT NULL,
	`object_key` text,
	`base64` text,
	PRIMARY KEY(`item_seq`, `number`),
	FOREIGN KEY (`item_seq`) REFERENCES `items`(`seq`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `revisions_by_object` ON `revisions` (`object_key`) WHERE object_key is not null;--> statement-breakpoint
CREATE TABLE `upload_parts` (
	`upload_id` text NOT NULL,
	`part_number` integer NOT NULL,
	`etag` text NOT NULL,
	PRIMARY KEY(`upload_id`, `part_number`),
	FOREIGN KEY (`upload_id`) REFERENCES `uploads`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE TABLE `uploads` (
	`id` text PRIMARY KEY NOT NULL,
	`item_id` text NOT NULL,
	`creator_id` text,
	`length` integer NOT NULL,
	`metadata` text NOT NULL,
	`content_type` text,
	`expected_sha256` text,
	`object_key` text,
	`multipart_id` text,
	`part_bytes` integer NOT NULL,
	`next_part` integer NOT NULL,
	`received` integer NOT NULL,
	`tail` text NOT NULL,
	`hash_state` text NOT NULL,
	`created_at` integer NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `uploads_by_expiry` ON `uploads` (`expires_at`);--> statement-breakpoint
CREATE INDEX `uploads_by_object` ON `uploads` (`object_key`);