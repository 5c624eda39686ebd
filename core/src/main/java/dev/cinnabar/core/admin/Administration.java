package dev.cinnabar.core.admin;

/** What any member of a root offers its operators. */
public interface Administration {
    Producers producers();

    Members members();

    Backups backups();

    Features features();

    Rollout rollout();

    Mirroring mirroring();

    Positions positions();
}
