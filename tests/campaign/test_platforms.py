import pickle
import pickletools
import sys

import pytest
from support import two_lines

from cosim.campaign import cores
from cosim.campaign.batch import Runner
from cosim.campaign.parcel import packed
from cosim.scenario.load import load


@pytest.mark.parametrize(
    ("files", "quota"),
    [
        ({}, None),
        ({"sys/fs/cgroup/cpu.max": "max 100000"}, None),
        ({"sys/fs/cgroup/cpu.max": "150000 100000\n"}, 2),
        ({"sys/fs/cgroup/cpu/cpu.cfs_quota_us": "50000\n", "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1\n", "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n"}, None),
        (
            {
                "proc/self/cgroup": "0::/jobs/mine\n",
                "sys/fs/cgroup/jobs/cpu.max": "300000 100000",
                "sys/fs/cgroup/jobs/mine/cpu.max": "800000 100000",
            },
            3,
        ),
    ],
)
def test_a_containers_quota_is_read(tmp_path, files, quota):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.cpu_quota(tmp_path) == quota


def test_workers_keep_within_the_quota_and_within_what_windows_allows(monkeypatch):
    monkeypatch.setattr(cores, "_cores", lambda: 128)
    monkeypatch.setattr(cores, "cpu_quota", lambda: 4)
    assert (cores.workers_for(None), cores.workers_for(8)) == (4, 8)
    monkeypatch.setattr(cores, "cpu_quota", lambda: None)
    monkeypatch.setattr(sys, "platform", "win32")
    assert (cores.workers_for(None), cores.workers_for(100), cores.workers_for(2)) == (61, 61, 2)


def test_what_goes_to_a_worker_names_no_operating_systems_kind_of_path():
    runner = Runner(load(two_lines(operator={"cognition": "procedure"})))
    parcel = packed((runner.inputs, runner.scenario))
    assert not {"PosixPath", "WindowsPath"} & {word for _, word, _ in pickletools.genops(parcel) if type(word) is str}
    assert pickle.loads(parcel)[0] == runner.inputs
