from tests.soak import realtime


def test_a_server_among_bad_peers_serves_them_all_and_resumes_after_a_suspension():
    found = realtime.soak(duration_s=0.5, suspension_s=0.6)
    assert [line for line, passed in realtime.conduct(found).items() if not passed] == []
    assert found.frames >= 60
