"""Uploads a file with tuspy, or resumes it. Prints each offset, and after STOP_AT bytes dies without warning."""

import os
import sys

from tusclient.client import TusClient
from tusclient.storage.filestorage import FileStorage

endpoint, path, stop_at = sys.argv[1:]
client = TusClient(endpoint, headers={"Authorization": "Bearer " + os.environ["TOKEN"]})
uploader = client.uploader(
    path,
    chunk_size=3_000_001,
    metadata={"filename": "korn ä.tif"},
    upload_checksum=True,
    store_url=True,
    url_storage=FileStorage(path + ".urls"),
)
while uploader.offset < uploader.get_file_size():
    if uploader.offset >= int(stop_at):
        os._exit(0)
    start = uploader.offset
    uploader.upload_chunk()
    print(uploader.url, start, flush=True)
